"""The preview and the run of an action: plan the adjustment, book it, undo it and calculate it again."""
