# A refinery whose units know only their own yields, and agree by prices on the
# plan that a central linear programme finds: a profit of 211,365.13 a day.
# Rates are barrels a day; a negative cost is revenue.
#
# The problem is "Refinery optimisation" in H. P. Williams, Model Building in
# Mathematical Programming, with the figures as in Gurobi's modeling-examples.
holon: 1
name: refinery

units:
  distillation:
    activities:
      crude1:
        max: 20000
        makes: {light_naphtha: 0.1, medium_naphtha: 0.2, heavy_naphtha: 0.2,
                light_oil: 0.12, heavy_oil: 0.2, residuum: 0.13}
      crude2:
        max: 30000
        makes: {light_naphtha: 0.15, medium_naphtha: 0.25, heavy_naphtha: 0.18,
                light_oil: 0.08, heavy_oil: 0.19, residuum: 0.12}
    limits:
      - crude1 + crude2 <= 45000

  reformer:
    activities:
      light: {uses: {light_naphtha: 1}, makes: {reformed_gasoline: 0.6}}
      medium: {uses: {medium_naphtha: 1}, makes: {reformed_gasoline: 0.52}}
      heavy: {uses: {heavy_naphtha: 1}, makes: {reformed_gasoline: 0.45}}
    limits:
      - light + medium + heavy <= 10000

  cracker:
    activities:
      light: {uses: {light_oil: 1}, makes: {cracked_oil: 0.68, cracked_gasoline: 0.28}}
      heavy: {uses: {heavy_oil: 1}, makes: {cracked_oil: 0.75, cracked_gasoline: 0.2}}
    limits:
      - light + heavy <= 8000

  lube:
    activities:
      oil: {uses: {residuum: 2}, min: 500, max: 1000, cost: -1.5}

  # One blender makes both grades, since a limit ties their amounts together.
  petrol_blender:
    activities:
      premium_light: {uses: {light_naphtha: 1}, cost: -7}
      premium_medium: {uses: {medium_naphtha: 1}, cost: -7}
      premium_heavy: {uses: {heavy_naphtha: 1}, cost: -7}
      premium_reformed: {uses: {reformed_gasoline: 1}, cost: -7}
      premium_cracked: {uses: {cracked_gasoline: 1}, cost: -7}
      regular_light: {uses: {light_naphtha: 1}, cost: -6}
      regular_medium: {uses: {medium_naphtha: 1}, cost: -6}
      regular_heavy: {uses: {heavy_naphtha: 1}, cost: -6}
      regular_reformed: {uses: {reformed_gasoline: 1}, cost: -6}
      regular_cracked: {uses: {cracked_gasoline: 1}, cost: -6}
    limits:
      # Octane numbers blend linearly: at least 94 for premium and 84 for regular.
      - 90 * premium_light + 80 * premium_medium + 70 * premium_heavy
        + 115 * premium_reformed + 105 * premium_cracked
        >= 94 * (premium_light + premium_medium + premium_heavy
        + premium_reformed + premium_cracked)
      - 90 * regular_light + 80 * regular_medium + 70 * regular_heavy
        + 115 * regular_reformed + 105 * regular_cracked
        >= 84 * (regular_light + regular_medium + regular_heavy
        + regular_reformed + regular_cracked)
      - premium_light + premium_medium + premium_heavy + premium_reformed + premium_cracked
        >= 0.4 * (regular_light + regular_medium + regular_heavy
        + regular_reformed + regular_cracked)

  jet_blender:
    activities:
      light: {uses: {light_oil: 1}, cost: -4}
      heavy: {uses: {heavy_oil: 1}, cost: -4}
      cracked: {uses: {cracked_oil: 1}, cost: -4}
      residue: {uses: {residuum: 1}, cost: -4}
    limits:
      # The blend's vapour pressure is at most 1.
      - light + 0.6 * heavy + 1.5 * cracked + 0.05 * residue <= light + heavy + cracked + residue

  fuel_oil_blender:
    activities:
      blend:
        uses: {light_oil: 10 / 18, cracked_oil: 4 / 18, heavy_oil: 3 / 18, residuum: 1 / 18}
        cost: -3.5

goals:
  profit: {deliver: {}}

expect:
  - {finally: profit.met}
  - name: the profit is the published optimum
    finally: >-
      abs(7 * (petrol_blender.premium_light.rate + petrol_blender.premium_medium.rate
      + petrol_blender.premium_heavy.rate + petrol_blender.premium_reformed.rate
      + petrol_blender.premium_cracked.rate)
      + 6 * (petrol_blender.regular_light.rate + petrol_blender.regular_medium.rate
      + petrol_blender.regular_heavy.rate + petrol_blender.regular_reformed.rate
      + petrol_blender.regular_cracked.rate)
      + 4 * (jet_blender.light.rate + jet_blender.heavy.rate + jet_blender.cracked.rate
      + jet_blender.residue.rate)
      + 3.5 * fuel_oil_blender.blend.rate + 1.5 * lube.oil.rate - 211365.13) < 1
