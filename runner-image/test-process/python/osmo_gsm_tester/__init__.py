"""The import paths of osmo-gsm-tester, served by gsmlab."""
