# Interval quotes, open-ended amounts and closed routes.
name: Citrus from the coast

supply:  # the harvest has to move, give or take what the cold stores hold
  Antalya: [70, 90]
  Mersin: [100, 130]
demand:
  Istanbul: {min: 90}  # takes any surplus
  Ankara: [50, 60]
  Samsun: 25
conveyance:
  lorry: {max: 140}
  ship: [40, 100]  # the charter is paid for 40 at least

cost:  # the lowest and highest quote per tonne; no ship reaches Ankara
  Antalya:
    Istanbul: {lorry: [58, 66], ship: [30, 78]}
    Ankara: {lorry: [41, 47]}
  Mersin:
    Istanbul: {lorry: [70, 76], ship: [44, 80]}
    Ankara: {lorry: [36, 48]}
    Samsun: {lorry: [55, 63], ship: [72, 98]}
