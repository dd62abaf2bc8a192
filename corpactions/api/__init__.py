"""The API: `records` are the shapes of things, `feed` numbers their changes, and `views` serve both."""
