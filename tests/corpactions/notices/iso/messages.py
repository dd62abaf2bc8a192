"""Made-up messages. An event is described once, in the fields of an MT564, and is written in either format."""

import re

SHARE, OTHER, RIGHT = "DE0001234565", "DE0007654329", "DE0001111110"
EX = ":98A::XDTE//20280309"


def block(name, *fields):
    return "\n".join([f":16R:{name}", *fields, f":16S:{name}"])


def option(code, *fields):
    return block("CAOPTN", ":13A::CAON//001", f":22F::CAOP//{code}", *fields)


def cash(*fields, direction="CRED"):
    return block("CASHMOVE", f":22H::CRDB//{direction}", *fields)


def shares(isin, *fields, direction="CRED"):
    return block("SECMOVE", f":22H::CRDB//{direction}", f":35B:ISIN {isin}", *fields)


def mt(
    code, *blocks, details=(EX,), function="NEWM", event="E1", message="M1", previous="", isin=SHARE, sender="AAAADEFF"
):
    general = [f":20C::CORP//{event}", f":20C::SEME//{message}", f":23G:{function}", f":22F::CAEV//{code}"]
    links = [block("LINK", f":20C::PREV//{previous}")] if previous else []
    body = "\n".join(
        [
            block("GENL", *general, ":22F::CAMV//MAND", *links),
            block("USECU", f":35B:ISIN {isin}", "MUSTER AG"),
            block("CADETL", *details),
            *blocks,
        ]
    )
    return f"{{1:F01{sender}AXXX0000000000}}{{2:I564BBBBDEFFXXXXN}}{{4:\n{body}\n-}}" if sender else body


def dividend(kind, amount, **options):
    options = {"details": (EX, f":22F::DIVI//{kind}"), "event": kind, "message": kind} | options
    return mt("DVCA", option("CASH", cash(f":92F::GRSS//{amount}")), **options)


def _ratio(name, group="RateDtls"):
    return rf"<{group}><{name}><QtyToQty><Qty1>\1</Qty1><Qty2>\2</Qty2></QtyToQty></{name}></{group}>"


def _price(name):
    amount = r'<AmtPric><AmtPricTp>\1</AmtPricTp><PricVal Ccy="\2">\3</PricVal></AmtPric>'
    return f"<PricDtls><{name}>{amount}</{name}></PricDtls>"


def _gross(inside):
    return f"<RateAndAmtDtls><GrssDstrbtnRate>{inside}</GrssDstrbtnRate></RateAndAmtDtls>"


_BLOCKS = {
    "INTSEC": "IntrmdtScty",
    "CADETL": "CorpActnDtls",
    "CAOPTN": "CorpActnOptnDtls",
    "SECMOVE": "SctiesMvmntDtls",
    "CASHMOVE": "CshMvmntDtls",
}
_FIELDS = {
    r":98A::XDTE//(....)(..)(..)": r"<DtDtls><ExDvddDt><Dt>\1-\2-\3</Dt></ExDvddDt></DtDtls>",
    r":98C::XDTE//(....)(..)(..)090000": (
        r"<DtDtls><ExDvddDt><Dt><DtTm>\1-\2-\3T09:00:00Z</DtTm></Dt></ExDvddDt></DtDtls>"
    ),
    r":98B::XDTE//UKWN": "<DtDtls><ExDvddDt><DtCd><Cd>UKWN</Cd></DtCd></ExDvddDt></DtDtls>",
    r":98A::EFFD//(....)(..)(..)": r"<DtDtls><FctvDt><Dt><Dt>\1-\2-\3</Dt></Dt></FctvDt></DtDtls>",
    r":98A::RDTE//(....)(..)(..)": r"<DtDtls><RcrdDt><Dt>\1-\2-\3</Dt></RcrdDt></DtDtls>",
    r":22F::DIVI//(.*)": r"<DvddTp><Cd>\1</Cd></DvddTp>",
    r":22F::DIVI/(.+)/(.*)": r"<DvddTp><Prtry><Id>\2</Id><Issr>\1</Issr></Prtry></DvddTp>",
    r":22F::RHDI//(.*)": r"<FllwngEvtTpInd><Cd>\1</Cd></FllwngEvtTpInd>",
    r":22F::CAOP//(.*)": r"<OptnTp><Cd>\1</Cd></OptnTp>",
    r":22F::OSTA//(.*)": r"<OptnAvlbtySts><Cd>\1</Cd></OptnAvlbtySts>",
    r":13A::CAON//(.*)": r"<OptnNb>\1</OptnNb>",
    r":22H::CRDB//CRED": "<CdtDbtInd>CRDT</CdtDbtInd>",
    r":22H::CRDB//DEBT": "<CdtDbtInd>DBIT</CdtDbtInd>",
    r":35B:ISIN (.*)": r"<SctyDtls><FinInstrmId><ISIN>\1</ISIN></FinInstrmId></SctyDtls>",
    r":92F::GRSS//(...)(.*)": _gross(r'<Amt Ccy="\1">\2</Amt>'),
    r":92H::GRSS//(...)(.*)/(.*)": _gross(
        r'<AmtAndRateSts><Amt Ccy="\1">\2</Amt><RateSts>\3</RateSts></AmtAndRateSts>'
    ),
    r":92J::GRSS//(....)/(...)(.*)": _gross(
        r'<RateTpAndAmtAndRateSts><RateTp><Cd>\1</Cd></RateTp><Amt Ccy="\2">\3</Amt></RateTpAndAmtAndRateSts>'
    ),
    r":92K::GRSS//UKWN": _gross("<NotSpcfdRate>UKWN</NotSpcfdRate>"),
    r":19B::GRSS//(...)(.*)": r'<AmtDtls><GrssAmt Ccy="\1">\2</GrssAmt></AmtDtls>',
    r":92A::PTSC//(.*)": r"<RateAndAmtDtls><PctgSght><Rate>\1</Rate></PctgSght></RateAndAmtDtls>",
    r":92D::NEWO//(.*)/(.*)": _ratio("NewToOd"),
    r":92D::ADEX//(.*)/(.*)": _ratio("AddtlQtyForExstgScties"),
    r":92D::RTUN//(.*)/(.*)": (
        r"<IntrmdtSctiesToUndrlygRatio><Qty1>\1</Qty1><Qty2>\2</Qty2></IntrmdtSctiesToUndrlygRatio>"
    ),
    r":90B::PRPP//(....)/(...)(.*)": _price("GncCshPricPdPerPdct"),
    r":90B::OFFR//(....)/(...)(.*)": _price("GncCshPricRcvdPerPdct"),
    r":90B::CINL//(....)/(...)(.*)": _price("CshInLieuOfShrPric"),
    r":90F::OFFR//ACTU/(...)(.*)/UNIT/(.*)": (
        r'<GncCshPricRcvdPerPdct><AmtPricPerFinInstrmQty><AmtPricTp>ACTU</AmtPricTp><PricVal Ccy="\1">\2</PricVal>'
        r"<FinInstrmQty><Unit>\3</Unit></FinInstrmQty></AmtPricPerFinInstrmQty></GncCshPricRcvdPerPdct>"
    ),
    r":90A::OFFR//PRCT/(.*)": (
        r"<GncCshPricRcvdPerPdct><PctgPric><PctgPricTp>PRCT</PctgPricTp><PricVal>\1</PricVal></PctgPric>"
        "</GncCshPricRcvdPerPdct>"
    ),
    r":70E::NAME//(.*)": r"<AddtlInf><NewCpnyNm>\1</NewCpnyNm></AddtlInf>",
}


def _element(line):
    if line.startswith(":16"):
        return f"<{'/' if line.startswith(':16S') else ''}{_BLOCKS[line[5:]]}>"
    line = line.replace(",", ".")
    return next(match.expand(xml) for field, xml in _FIELDS.items() if (match := re.fullmatch(field, line)))


def as_xml(text):
    """The seev.031 or seev.039 that says what an MT564 from `mt` says."""
    head, _, rest = text.removesuffix("\n-}").partition(":16S:USECU\n")
    said = dict(re.findall(r"(CORP|SEME|PREV|CAEV|23G|ISIN|F01)(?://|:| )?(\w+)", head))
    security = f"<FinInstrmId><ISIN>{said['ISIN']}</ISIN><Desc>MUSTER AG</Desc></FinInstrmId>"
    general = f"<CorpActnEvtId>{said['CORP']}</CorpActnEvtId><EvtTp><Cd>{said['CAEV']}</Cd></EvtTp>"
    if said["23G"] in ("CANC", "WITH"):
        version = "039.001.13"
        body = f"<CorpActnCxlAdvc><CorpActnGnlInf>{general}{security}</CorpActnGnlInf></CorpActnCxlAdvc>"
    else:
        version = "031.001.16"
        previous = f"<PrvsNtfctnId><Id>{said['PREV']}</Id></PrvsNtfctnId>" if "PREV" in said else ""
        body = (
            f"<CorpActnNtfctn><NtfctnGnlInf><NtfctnTp>{said['23G']}</NtfctnTp></NtfctnGnlInf>{previous}\n"
            f"<CorpActnGnlInf>{general}<UndrlygScty>{security}</UndrlygScty></CorpActnGnlInf>\n"
            + "\n".join(map(_element, rest.split("\n")))
            + "</CorpActnNtfctn>"
        )
    sender = f"<Fr><FIId><FinInstnId><BICFI>{said['F01'][:8]}</BICFI></FinInstnId></FIId></Fr>" if "F01" in said else ""
    return (
        f"<Envelope><AppHdr>{sender}<BizMsgIdr>{said['SEME']}</BizMsgIdr></AppHdr>\n"
        f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:seev.{version}">{body}</Document></Envelope>'
    )
