"""The demo: real corporate actions, taken through the real workflow on a made-up book."""
