version: v2
modules:
  - path: api
    lint:
      use: [STANDARD]
    breaking:
      use: [FILE]
  - path: internal/server/seam
    lint:
      use: [BASIC]
      except: [PACKAGE_DIRECTORY_MATCH]
