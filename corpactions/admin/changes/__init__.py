"""The screens on which a book change is proposed, reviewed and decided."""
