# The ordinary transportation problem: exact costs and no conveyances, so one objective.
name: Flour for the bakeries

supply:  # tonnes that each mill can spare
  Polatlı: {max: 60}
  Karaman: {max: 45}
demand:  # tonnes ordered
  Ankara: 40
  Kayseri: 25
  Mersin: 30

cost:  # per tonne
  Polatlı: {Ankara: 8, Kayseri: 31, Mersin: 44}
  Karaman: {Ankara: 33, Kayseri: 27, Mersin: 19}
