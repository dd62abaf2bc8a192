"""The screens of one action: its page, its forms and its downloads."""
