"""The "trip" scenario, as the apps use it."""

import json
import os
import sys
from pathlib import Path

TRIP = json.loads(Path(os.environ["SCENARIOS"]).read_text())["trip"]
APP = sys.argv[-1]
MOCK = os.environ["MOCK"]
SESSION, USER, SYSTEM, QUESTION = TRIP["session"], TRIP["user"], TRIP["system"], TRIP["question"]
TEMPERATURE, MAX_TOKENS = TRIP["temperature"], TRIP["max_tokens"]
GPT, CLAUDE, GEMINI, NOVA = "gpt-4o-mini", "claude-sonnet-4-5", "gemini-2.5-flash", "amazon.nova-lite-v1:0"
HISTORY = [{"role": ("user", "assistant")[n % 2], "content": text} for n, text in enumerate(TRIP["history"])]
TURNS = [*HISTORY, {"role": "user", "content": QUESTION}]
TOOL = {"name": TRIP["tool"], "description": TRIP["tool_description"]}
PARAMETERS = {"type": "object", "properties": {"station": {"type": "string"}}, "required": ["station"]}


def find_train(station: str) -> str:
    """Find the next train to a station.

    Args:
        station: The station's code.
    """
    return next(call["result"] for call in TRIP["calls"] if call["argument"] == station)
