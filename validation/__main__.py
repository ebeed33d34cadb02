"""Measure every table of docs/validation again: `python -m validation RECORDS [TOPIC]...`."""

import argparse
from importlib import import_module
from pathlib import Path

from validation.markdown import fill_page, markdown_table

PAGES = Path(__file__).parents[1] / "docs" / "validation"
TOPICS = [
    "records",
    "thesis",
    "scenarios",
    "crops",
    "papers",
    "scorecard",
    "generator",
    "networks",
    "assessment",
]

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("records", type=Path, help="the folder of real records")
parser.add_argument("topics", nargs="*", default=TOPICS, help=", ".join(TOPICS))
parser.add_argument("--page", type=Path, help="fill this page, and not the topic's own")
arguments = parser.parse_args()

for topic in arguments.topics:
    own = PAGES / f"{'extremes' if topic == 'generator' else topic}.md"
    for name, table in import_module(f"validation.{topic}").tables(arguments.records):
        text = markdown_table(table, table.attrs.get("digits", 2))
        print(f"{name}\n{text}\n", flush=True)
        fill_page(arguments.page or own, name, text)
