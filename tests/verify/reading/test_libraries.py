"""Arrays, data frames, and the objects of SciPy and QMCPy."""

import numpy as np
import pytest
from scipy.stats import qmc

import verify


@pytest.mark.parametrize(
    "points",
    [
        qmc.Sobol(3, scramble=False).random(64),
        np.arange(55)[:, None] * [1, 34] % 55 / 55,
        qmc.Halton(2, rng=1).random(9),
    ],
)
def test_an_array_is_the_same_points_in_a_file(points, tmp_path):
    pandas = pytest.importorskip("pandas")
    np.save(tmp_path / "points.npy", points)
    frame = pandas.DataFrame(points).add_prefix("x")
    assert verify.shift(points) == verify.shift(frame) == verify.shift(tmp_path / "points.npy")
    np.testing.assert_allclose(verify.points(frame).sample()[0], points, rtol=0, atol=1e-16)


def test_an_engine_gives_its_first_points_and_is_left_alone():
    engine = qmc.Sobol(2, scramble=False)
    rows = verify.head(engine, 8).rows()
    assert sorted(rows) == sorted(verify.sobol(3, 2).rows())
    assert engine.num_generated == 0
    with pytest.raises(verify.InputError, match=r"head\(engine, n\)"):
        verify.check(engine)


def test_an_engine_is_audited_with_its_options():
    assert verify.audit(qmc.LatinHypercube(2), "lhs(8, 2)", replicates=100).passed
    assert not verify.audit(
        qmc.LatinHypercube(2, scramble=False), "lhs(8, 2)", replicates=100
    ).passed


def test_replicates_in_a_data_frame():
    pandas = pytest.importorskip("pandas")
    points = verify.lhs(4, 2).sample(50)
    frame = pandas.DataFrame(points.reshape(-1, 2), columns=["u", "v"])
    frame["replicate"] = np.repeat(np.arange(50), 4)
    assert verify.audit(frame, "lhs(4, 2)").findings == verify.audit(points, "lhs(4, 2)").findings


def test_the_objects_of_qmcpy():
    qmcpy = pytest.importorskip("qmcpy")
    assert verify.audit(qmcpy.IIDStdUniform(2), "iid(8, 2)", replicates=100).passed
    keister = qmcpy.Keister(qmcpy.DigitalNetB2(2, seed=1))
    found = verify.estimate("sobol(10, 2)", keister).estimate
    assert abs(float(found) - keister.get_exact_value(2)) < 6 * float(found.error)


def test_an_error_speaks_the_callers_language(rqmc):
    with pytest.raises(verify.InputError, match="cdf needs at="):
        verify.reference("cdf", "lhs(4, 1)", "x1")
    assert "cdf needs --at" in rqmc("reference", "cdf", "lhs(4, 1)", "-f", "x1").err
