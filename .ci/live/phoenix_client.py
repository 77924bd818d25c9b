"""Prints a project's spans and their annotations, as Phoenix's own client reads them.

    phoenix_client.py URL PROJECT     # run it with Phoenix's interpreter
"""

import json
import sys

from phoenix.client import Client

url, project = sys.argv[1:]
client = Client(base_url=url)
spans = client.spans.get_spans(project_identifier=project, limit=1000, timeout=300)
annotations = client.spans.get_span_annotations(
    spans=spans, project_identifier=project, exclude_annotation_names=[], timeout=300
)
traces = client.traces.get_traces(project_identifier=project, timeout=300)
json.dump({"spans": spans, "annotations": annotations, "traces": traces}, sys.stdout)
