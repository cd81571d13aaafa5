# Every target installs or builds what it needs first.

PREFIX ?= /usr/local
# zsh and dash pass PREFIX=~/.local on as it is.
BINDIR := $(DESTDIR)$(patsubst ~/%,$(HOME)/%,$(PREFIX))/bin
# Videos are decoded by OpenCV where that is found, and otherwise by the program ffmpeg. TAGS= leaves OpenCV out.
TAGS ?= $(shell pkg-config --exists opencv4 2>/dev/null && echo opencv)
# Without OpenCV there is no cgo, as in the archives.
CGO = CGO_ENABLED=$(if $(filter opencv,$(TAGS)),1,0)

# With no paths in what it builds, Go can reuse one checkout's build cache in another, such as that of CI.
export GOFLAGS := $(filter-out -trimpath,$(shell go env GOFLAGS)) -trimpath

BUF  := go tool -modfile=tools/buf/go.mod buf
LINT := go tool -modfile=tools/lint/go.mod golangci-lint
NODE_MODULES := web/node_modules/.package-lock.json
API_MODULES  := tools/api/node_modules/.package-lock.json

.PHONY: run build web install generate test test-long packages lint check-api test-go test-video test-opencv test-web dist test-dist release-api bench soak clean

run: web
	go build -o bin/ ./cmd/mrserver
	bin/mrserver

build: web
	$(CGO) go build -tags '$(TAGS)' -o bin/ ./cmd/...

web: $(NODE_MODULES)
	cd web && npm run --silent build

$(NODE_MODULES): web/package-lock.json
	cd web && npm ci

$(API_MODULES): tools/api/package-lock.json
	cd tools/api && npm ci

install: build
	install -d '$(BINDIR)'
	install bin/mrserver bin/mrclient bin/mrrecord '$(BINDIR)'

generate: $(NODE_MODULES)
	$(BUF) generate

# Everything is tested in the build without cgo. The build with OpenCV differs only in how it reads and writes video.
test: packages
	$(MAKE) TAGS= build lint check-api test-go test-web SHORT=-short LIGHT_BROWSER=1 WEB_FLAGS=--test-concurrency=2
	$(MAKE) TAGS=opencv test-video SHORT=-short

# The same tests at their full size, in the whole browser, and then the soak test.
test-long: packages
	$(MAKE) TAGS= build test-go test-web
	$(MAKE) TAGS=opencv test-video
	$(MAKE) soak SOAK=2m

packages:
	tools/install-packages.sh

# The linter, which includes go vet, sees the build with OpenCV. The runs of go vet see the others.
lint: $(NODE_MODULES)
	$(BUF) lint
	$(BUF) format --diff --exit-code
	tools/check-generated.sh $(BUF)
	go vet ./...
	GOOS=windows go vet ./cmd/...
	GOOS=js GOARCH=wasm go vet ./web/internal/...
	$(LINT) run
	cd web && npm run --silent lint
	shellcheck .ci/run bench/*/run tools/*.sh tools/api/*.sh tools/package/*.sh tools/package/p*
	luacheck --quiet --no-color bench examples recorder
	tools/check-lua-types.sh
	pyflakes3 bench/calibration bench/detector bench/rooms bench/tracker

# Holds the protocol, the Go API and the npm package to the records of what was released. The released Lua
# names, flags and routes are checked by internal/test/e2e.
check-api: $(NODE_MODULES) $(API_MODULES)
	$(BUF) breaking api --against api/released.binpb
	tools/api/go.sh
	node --test --test-reporter=dot tools/api/report.test.mjs
	node tools/api/npm.mjs

# Go's test cache is off because it does not see the commands and tools that tests run. The race detector
# slows arithmetic tenfold, so the tests named TestHeavy run without it. It would also wait a second at the end
# of each package.
GO_TEST = go test -count=1 -vet=off $(SHORT) -tags '$(TAGS)'
HEAVY = $(sort $(dir $(shell grep -rl --include='*_test.go' --exclude-dir=node_modules '^func TestHeavy' .)))
test-go: build
	GORACE=atexit_sleep_ms=0 $(GO_TEST) -race ./...
	KISEKI_BIN='$(CURDIR)/bin' $(CGO) $(GO_TEST) -timeout 30m -run '^TestHeavy' $(HEAVY)

# The tests whose results depend on who decodes and encodes video.
test-video:
	$(CGO) $(GO_TEST) ./tracker/opencv ./internal/camera/ffmpeg ./internal/camera/overlay
	$(CGO) $(GO_TEST) -run '^TestHeavySources' ./internal/camera/capture ./cmd/mrrecord

# The same against other versions of OpenCV and ffmpeg, from conda-forge.
OPENCV ?= 4.7 4.13
test-opencv:
	tools/test-opencv.sh $(OPENCV)

test-web: build
	cd web && npm test -- $(WEB_FLAGS)

dist:
	tools/install-packages.sh zip unzip
	$(MAKE) TAGS= build
	tools/package/build.sh

test-dist: dist
	tools/package/check.sh

# Records today's API as released, for later versions to be held to. It fails if something released is gone.
release-api: check-api
	tools/install-packages.sh zip
	$(BUF) build api --exclude-source-info -o api/released.binpb
	tools/api/go.sh --release
	node tools/api/npm.mjs --release
	go test ./internal/test/e2e -run Released -release

bench:
	tools/install-packages.sh python3-opencv python3-scipy zstd
	$(MAKE) TAGS=opencv build
	set -e; for run in bench/*/run; do echo "== $$run"; $$run; done

SOAK ?= 10m
soak:
	go test ./internal/test/e2e -run Soak -soak $(SOAK) -timeout 20m -v

clean:
	rm -rf bin dist web/dist/*
