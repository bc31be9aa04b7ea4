"""Runs a test written for osmo-gsm-tester, forwarding its calls to the gsmlab runner."""
