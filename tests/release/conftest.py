import numpy as np
import pytest
from released import ROCK


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in a folder of its own, which holds rock.npy, rough.npy and wells.csv."""
    monkeypatch.chdir(tmp_path)
    np.save("rock.npy", ROCK)
    np.save("rough.npy", np.exp(2 * np.random.default_rng(0).normal(size=(8, 8, 8))))
    rows = ["name,i,j,k1,k2,control,value,radius", "I,1,1,1,2,rate,10,0.05", "P,4,3,1,2,bhp,100,0.05"]
    (tmp_path / "wells.csv").write_text("\n".join(rows) + "\n")
    return tmp_path
