"""Speed, measured beside a reference in the same run. docs/operations/speed.md has the method."""

import os

import django

# Every module here is a program or part of one, and needs the models.
os.environ["DJANGO_SETTINGS_MODULE"] = "benchmarks.settings"
django.setup()
