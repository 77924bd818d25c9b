"""Runs one app under one tracer: main.py TRACER APP."""

import sys

import apps
import tracers

getattr(tracers, sys.argv[1])(lambda tool: getattr(apps, sys.argv[2])(tool), sys.argv[2] in apps.CLIENTS)
