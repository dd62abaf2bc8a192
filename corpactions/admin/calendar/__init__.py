"""The month calendar of actions, successors and expiries."""
