"""What is kept beside the journal so that people can look back: the audit trail, frames and models."""
