apiVersion: v2
name: gsmlab
description: Runs end-to-end tests of Osmocom GSM networks on a shared lab
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.29.0-0"
