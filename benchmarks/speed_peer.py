"""pGrAdd's Benson estimate and pMuTT's NASA fit for the SMILES on standard input.

Prints how many species succeeded and the seconds that those took, start-up left out.
"""

import sys
import time
import warnings

import numpy as np
import pgradd.ThermoChem  # noqa: F401 (registers the thermochem property set)
from pgradd.GroupAdd.Library import GroupLibrary
from pmutt.empirical.nasa import Nasa

warnings.simplefilter("ignore")
library = GroupLibrary.Load("BensonGA")
T = np.linspace(300, 1500, 25)
done, seconds = 0, 0.0
for smiles in sys.stdin.read().split():
    start = time.perf_counter()
    try:
        thermo = library.Estimate(library.GetDescriptors(smiles), "thermochem")
        Nasa.from_data(
            name=smiles,
            T=T,
            CpoR=np.array([thermo.get_CpoR(t) for t in T]),
            T_ref=300.0,
            HoRT_ref=thermo.get_HoRT(300.0),
            SoR_ref=thermo.get_SoR(300.0),
            T_mid=1000.0,
        )
    except Exception:  # a missing group or temperature, in any of pGrAdd's error types
        continue
    done += 1
    seconds += time.perf_counter() - start
print(done, seconds)
