"""Our JSON: the recording's particulars and a list of annotations."""

import json
from pathlib import Path

from core.exchange.export import Export, Format

VERSION = 1


def write_json(export: Export, path: Path) -> None:
    recording = export.recording
    document = {
        "format": "cpdgui-annotations",
        "version": VERSION,
        "recording": {
            "file": recording.path.name if recording.path else None,
            "start": recording.start.isoformat() if recording.start else None,
            "duration": recording.duration,
            "channels": [channel.name for channel in recording.channels],
        },
        "annotations": export.rows(),
    }
    path.write_text(json.dumps(document, indent=2) + "\n", encoding="ascii")


JSON = Format("json", "JSON", ".json", write_json)
