"""The words that notices use, in German and English. Patterns run on text with single spaces.

Every gap in a pattern has a bound, which keeps reading time linear.
"""

import re


def words(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE)
