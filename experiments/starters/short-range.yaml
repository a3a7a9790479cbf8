# Particles with a hard core and a short attraction of known strength, such as grafted nanoparticles:
# below which temperature does this sample turn cloudy? The well's depth does not change with temperature.
name: short-range
model: {type: square_well, range: 1.5, well_depth: 2.2 kJ/mol}
parent: {distribution: gaussian, mean: 8 nm, delta: 0.07, min: 6.5 nm, max: 9.5 nm, particle_density: 1.4 g/mL}
concentrations: [40 mg/mL]
# temperature: 10 °C   # is it then one phase or two?
box_sizes: [6]         # in mean diameters; delete it for the infinite system, in minutes
relative_error: 0.002  # of the temperature in kelvin
