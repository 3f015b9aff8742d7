# Every feature of format 1. Never edit these files: later releases must still open them.
format: 1
Name: Everything
supply:
  İzmir: [4, 9]
  NO: {max: 6}
  010: &loose {min: 0, max: .inf}
demand: {file: demand.csv, name: Town, value: [Low, High], decimal: comma, encoding: utf-8}
conveyance: [{fuzzy: [0, 2, 20, 30]}, *loose]
cost: routes.csv
route_limit:
  İzmir: {A: {K1: 3, K2: [1, 5]}}
fixed_cost: {file: routes.csv, source: From, destination: To, conveyance: Mode, value: Charge}
integer: true
balance: true
criteria:
  co2:
    unit:
      - [[2, 1], [3, x]]
      - [[1e0, M], [2, 4]]
      - [[null, -], [5, N/A]]
  margin:
    unit: margins.csv
    fixed: {İzmir: {A: {K1: -1}}}
    sense: max
