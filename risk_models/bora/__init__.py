"""BORA-Release: leak scenarios whose events are revised by risk influencing factors (RIFs)."""
