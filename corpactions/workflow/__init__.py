"""The steps that people take: bring in a notice, draft, approve, correct and reverse an action."""
