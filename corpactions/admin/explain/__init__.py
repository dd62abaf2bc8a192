"""The page that explains how a series got its strike and size."""
