"""Runs the example notebooks in a Jupyter kernel."""

import os
from pathlib import Path

import nbclient
import nbformat

NOTEBOOKS = sorted((Path(__file__).resolve().parents[1] / "docs" / "notebooks").glob("*.ipynb"))


def assert_runs_and_draws(file, folder, python):
    """With this Python as the kernel, started in this folder."""
    client = nbclient.NotebookClient(nbformat.read(file, 4), timeout=300, resources={"metadata": {"path": folder}})
    client.create_kernel_manager().kernel_spec.argv[0] = str(python)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    outputs = [
        output for cell in client.execute(env=environment, cleanup_kc=True).cells for output in cell.get("outputs", ())
    ]
    shown = [output.get("data", {}) for output in outputs]
    figures = [each["application/vnd.plotly.v1+json"] for each in shown if "application/vnd.plotly.v1+json" in each]
    assert len(figures) >= 2 and all(figure["data"] for figure in figures)
    assert any("<table" in each.get("text/html", "") for each in shown)
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
