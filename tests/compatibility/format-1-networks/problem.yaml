name: Every network key
units: {amount: t, cost: EUR}
products: [p, q]
supply: {A: {p: {max: 9}, q: {max: 9}}}
hubs: {H: {max: 20}}
demand: {X: {p: 4, q: 2}, Y: {p: 1}}
places: {A: [0, 0], H: [0, 0.5], X: [0, 1], Y: [1, 1]}
rates: {per_km: [1, 2], base: 3, detour: 1.2, max_km: 150}
cost: {A: {H: 1}, H: {X: 2}}
criteria: {co2: {rates: {per_km: 1}}}
budget: {co2: 900}
opening_cost: {H: [10, 12]}
shortage_cost: {Y: 7}
overhead: 5
single_source: true
rules:
  - {name: trucks, each: [source, destination], trip_size: 4, trip_cost: 2, max_trips: 5, min_load: 1}
  - {name: few, where: {source: A}, weight: {q: 2}, amount: {max: 30}, at_most: {destination: 2}}
