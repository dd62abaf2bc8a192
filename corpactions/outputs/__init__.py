"""What the desk hands out about an action: circulars and position changes."""
