"""The end of a futures product: its successor, its retirement, and its reinstatement after a mistake."""
