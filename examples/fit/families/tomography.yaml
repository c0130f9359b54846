# A 3 x 3 image from the photons counted along 16 rays.
#
# Expect intensity = [100, 100, 100, 100, 900, 400, 100, 100, 100]
# Expect intensity.stderr < 20
data: {scan: scan.csv, rays: rays.csv}
fit:
  family: emission
  of: scan.photons
  system: {detector: rays.ray, source: rays.pixel, weight: rays.seconds}
