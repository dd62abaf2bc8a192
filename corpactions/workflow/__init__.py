"""The steps that people take: draft an action, resolve its conflicts, and approve, correct or reverse it."""
