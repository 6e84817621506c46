"""The global model: its assembly, the ledger and the operator-split driver."""
