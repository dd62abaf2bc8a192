"""Tables coming in: uploads, the exchange's figures for an action, and the files of `calculate`."""
