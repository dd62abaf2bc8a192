from corpactions.models.actions import CorporateAction, SeriesFigures
from corpactions.models.breaks import BreakAcceptance, BreakClosure, BreakNote, BreakSighting, ResultBreak
from corpactions.models.clients import ClientDocument, Dispatch, DocumentContent, Preparation
from corpactions.models.feed import FeedRow
from corpactions.models.inbox import InboxDelivery, InboxItem
from corpactions.models.ledger import Journal, JournalLine, JournalPosting, LedgerRule
from corpactions.models.mailings import Mailing
from corpactions.models.notices import Notice, NoticeReceipt, ReceiptWithdrawal, Resolution, Source
from corpactions.models.reconciliations import BookReport, PostWithdrawal, ResultPost
from corpactions.models.remedies import BookChange, Reinstatement, Remedy, Reversal
from corpactions.models.runs import Adjustment, Revocation, Run
from corpactions.models.successors import SuccessorListing
from corpactions.models.uploads import Layout, Upload, UploadChunk, UploadOperation
