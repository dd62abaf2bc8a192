"""What a circular says, in English. The catalogue has the German."""

from django.utils.translation import gettext_noop as _

LEAD_BEFORE = _(
    "The contracts on {share} named below are subject to a corporate action with effect from {ex_date}. This "
    "circular gives its terms and the procedure. The results follow once it has been applied."
)
LEAD_AFTER = _(
    "A corporate action on {share} has been applied with effect from {ex_date}. This circular gives its "
    "terms, the procedure and the results."
)
LEAD_REVERSED = _(
    "The corporate action on {share} with the ex-date {ex_date} was reversed on {day}. The contracts stand as if "
    "it had never been applied."
)
LEAD_CORRECTED = _(
    "The corporate action on {share} with the ex-date {ex_date} was corrected. The terms below no longer apply. "
    "The circular {correction} gives those that do."
)
CORRECTS = _(
    "It corrects {corrected}, whose adjustment is undone. The terms apply to the contracts as they were before that."
)
UNDONE = _(
    "Each contract has exactly its earlier terms again. Payments that were made for the action are offset, and "
    "variation margin since the ex-date is worked out anew. Orders and quotes that were deleted stay deleted."
)
FOOTER = _("Drawn up from our own records. This is not a publication of any exchange or clearing house.")
PER_SHARE = _("Amounts are for one share.")
OWN_INPUTS = _("These are our own assumptions. They count only where the exchange gives no value.")
FACTOR = _(
    "The factor R compares the share’s value after the event with its value before. It is rounded to eight "
    "decimals before it is used."
)
FACTOR_OPEN = _("R depends on the share’s closing price on {last_cum_day}, so it is not fixed until then.")
FACTOR_PUBLISHED = _("The value that the exchange published takes precedence over the formula.")
WORTHLESS_RIGHT = _(
    "If the subscription price and any dividend disadvantage together reach the closing price, the right has "
    "no value and nothing is adjusted."
)
OPTIONS = _(
    "Each option series of {products} takes its strike times R and its size divided by R, and moves to the "
    "next version. Flexible options are treated alike. A LEPO keeps its strike and makes up for that in its "
    "size."
)
FRACTIONS = _(
    "Option sizes keep four decimals. An exercise delivers the whole shares, and the remainder is paid in cash."
)
WHOLE_SHARES = _(
    "Option sizes are rounded to whole shares. What a holder gains or loses by that is made good by a single "
    "equalisation payment, due on the exchange day after the ex-date."
)
WHOLE_SHARES_CORRECTED = _(
    "Option sizes are rounded to whole shares. What a holder gains or loses by that is made good by a single "
    "equalisation payment, due on the exchange day after the correction. Earlier payments are offset on that day."
)
NEW_SERIES = _("From {ex_date}, {product} also has fresh series at version 0, with a size of {size}.")
FUTURES = _(
    "Each futures contract of {products} takes its size divided by R. Variation margin on {ex_date} starts "
    "from the settlement price of {last_cum_day} times R."
)
DIVIDEND = _(
    "Each long contract of {products} receives the regular dividend times its size of {last_cum_day}, and each "
    "short one pays it."
)
TOTAL_RETURN = _("Cash reaches {products} through the dividend index, and so stays out of the factor there.")
RUN_OFF = _("{product} goes into run-off and takes no further expiry months.")
SUCCESSOR = _("Its successor has the code {code}.")
SUCCESSOR_DATE = _("The first trading day of {code} is {day}.")
SUSPENSION = _("In a product in run-off, months that nobody holds stop trading.")
RETIREMENT = _("Such a product ends when its last position is gone.")
RETIREMENT_WAITS = _("Such a product ends when its last position is gone and its successor trades.")
CONVERSION = _("In {products}, only option series with a fractional size change. Their strikes and versions stay.")
BASKET = _(
    "In {products}, strikes, sizes and versions stay. From {ex_date}, the contracts deliver what the share "
    "has turned into, in place of the share alone."
)
LISTED_ANEW = _(
    "{product} goes on trading. A product on the share alone is listed beside it, on the exchange day after "
    "{ex_date} at the earliest."
)
CLOSE_OUT = _(
    "Trading in {products} ends on {last_cum_day}. On {ex_date}, every position is closed at its fair value, "
    "and the products end."
)
CLOSE_OUT_CASH = _(
    "A long option receives the fair value times its size. A long future receives the fair value less its "
    "last settlement price, times its size. The short side pays the same."
)
UNCHANGED = _("In {products}, strikes, sizes, positions and orders stay as they are.")
NO_CONTRACTS = _("No contract’s terms change.")
ACQUIRER = _("From {ex_date}, the adjusted products are on the share {isin}.")
IDENTIFIERS = _("The new identifiers apply from {ex_date}.")
ORDERS = _("In the products that change, no order or quote is carried over from {last_cum_day}.")
ORDERS_CORRECTED = _("In the products that change, every order and quote is deleted when the correction is applied.")
SKIP = _("A product in which nobody holds a position at the close of {last_cum_day} is left as it is.")
EQUALISATION_SIGN = _(
    "The payment is for one contract. The long side pays a positive amount and receives a negative one."
)
CASH_IN_BASKET = _("{amount} in cash")

# What a kind has to add before its run that neither its fields nor its outcome tell. Most have nothing.
PROVISOS = {"rights_issue": WORTHLESS_RIGHT}
