"""Run by an installation's Python: opens the first page on a price file, and saves all that it offers in a folder."""

import sys
from importlib.resources import files
from pathlib import Path

import streamlit as st
from streamlit.testing.v1 import AppTest


def main(prices, folder):
    package = Path(str(files("frontier_lab.engine"))).parent
    sys.path.insert(0, str(package))  # As `streamlit run` does.
    from engine.market.files import DataFile

    offered = {}
    st.download_button = lambda label, data, file_name, *_, **__: offered.update({file_name: data})
    app = AppTest.from_file(str(package / "app.py"), default_timeout=300)
    app.session_state["changes"] = {"data.files": [prices]}
    app.session_state["uploads"] = {prices: DataFile.open(prices)}
    app.session_state["sharing"] = True
    app.run()
    assert not app.exception and not app.error, [box.value for box in (*app.exception, *app.error)]

    folder.mkdir()
    for name, build in offered.items():
        content = build()
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    script = next(block.value for block in app.code if "import engine" in block.value)
    (folder / "script.py").write_text(script, encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
