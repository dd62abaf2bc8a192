"""The screens of the documents to clients."""
