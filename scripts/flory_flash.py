"""Prints flory's phases for one mixture: a line for each, with its share of the volume and its densities.

It prints nothing if their pressures are unequal.
"""

import json
import sys

import flory
import numpy

mixture = json.loads(sys.argv[1])
densities = numpy.array(mixture["densities"])
# The solvent is one more component, which attracts nothing.
bonds = numpy.pad(numpy.array(mixture["attractions"]) / mixture["temperature"], (0, 1))
own = numpy.diag(bonds)
chi = 3 * (own[:, None] + own[None, :]) - 6 * bonds
phases = flory.find_coexisting_phases(len(chi), chi, [*densities, 1 - densities.sum()], progress=False, tolerance=1e-8)
pressures = [-numpy.log(fractions[-1]) - 3 * fractions @ bonds @ fractions for fractions in phases.fractions]
# flory also returns when its steps run out.
if numpy.ptp(pressures) < 1e-6:
    for share, fractions in zip(phases.volumes, phases.fractions, strict=True):
        print(share, *fractions[:-1])
