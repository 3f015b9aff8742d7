# Figures from section 3 of F. Torunbalcı Aydın, C. Güler and M. Sivri,
# "A solution proposal for interval solid transportation problem", 2006.
name: The paper's example

# Each total may lie anywhere in its [lower, upper] interval.
supply:
  S1: [29, 41]
  S2: [8, 23]
  S3: [16, 50]
demand:
  D1: [8, 17]
  D2: [14, 19]
  D3: [23, 32]
conveyance:
  K1: [26, 41]
  K2: [7, 42]
  K3: [4, 30]

# The unit cost by source, destination and conveyance.
cost:
  S1:
    D1: {K1: [40, 62], K2: [68, 94], K3: [5, 95]}
    D2: {K1: [72, 80], K2: [96, 120], K3: [80, 90]}
    D3: {K1: [15, 35], K2: [8, 15], K3: [15, 30]}
  S2:
    D1: {K1: [85, 90], K2: [45, 50], K3: [45, 55]}
    D2: {K1: [70, 80], K2: [51, 60], K3: [85, 90]}
    D3: {K1: [83, 85], K2: [45, 48], K3: [95, 100]}
  S3:
    D1: {K1: [10, 15], K2: [11, 35], K3: [35, 40]}
    D2: {K1: [47, 67], K2: [70, 75], K3: [4, 8]}
    D3: {K1: [48, 55], K2: [30, 32], K3: [45, 50]}
