"""What is known about one action: what it touches, whether it can run, its status, and what blocks its undoing."""
