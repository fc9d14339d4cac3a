import numpy as np
import pandas as pd
import pytest

import engine


@pytest.mark.parametrize("number", range(1, 6))
def test_the_or_library_frontiers_match_the_published_variances(reference, number):
    published = pd.read_csv(reference / "or_library" / f"portef{number}.csv")
    study = engine.Study.parse(
        {
            "kind": "frontier",
            "data": {"assumptions": f"port{number}.csv"},
            "frontier": {"targets": published["mean"].tolist()},
        }
    )
    points = engine.run(study, folder=reference / "or_library").to_json()["points"]
    assert np.square([point["risk"] for point in points]) == pytest.approx(published["variance"].to_numpy(), rel=1e-5)
    assert {point["status"] for point in points} == {"optimal"}
