"""Runs each of a JSON list of commands."""

import json

print(json.dumps([command(*each) for each in json.loads(arguments[0])]))
