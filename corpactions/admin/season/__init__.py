"""The overview of a season: its actions, their clients and cash, and the age of breaks."""
