"""The state machine that plans, follows, recovers and reports."""
