"""Dates as 07.05.2015, with the whole year. ISO dates are read too."""

DATE_FORMAT = SHORT_DATE_FORMAT = "d.m.Y"
DATETIME_FORMAT = SHORT_DATETIME_FORMAT = "d.m.Y H:i:s"
DATE_INPUT_FORMATS = ["%d.%m.%Y", "%Y-%m-%d"]
