# Every target installs or builds what it needs first.

PREFIX ?= /usr/local
# zsh and dash pass PREFIX=~/.local on as it is.
BINDIR := $(DESTDIR)$(patsubst ~/%,$(HOME)/%,$(PREFIX))/bin
# Tracking needs OpenCV, and is built in where that is found. TAGS= leaves it out.
TAGS ?= $(shell pkg-config --exists opencv4 2>/dev/null && echo opencv)

BUF  := go tool -modfile=tools/buf/go.mod buf
LINT := go tool -modfile=tools/lint/go.mod golangci-lint
NODE_MODULES := web/node_modules/.package-lock.json

.PHONY: run build web install generate test packages lint test-go test-web dist test-dist release-protocol bench soak clean

run: web
	go build -o bin/ ./cmd/mrserver
	bin/mrserver

build: web
	go build -tags '$(TAGS)' -o bin/ ./cmd/...

web: $(NODE_MODULES)
	cd web && npm run --silent build

$(NODE_MODULES): web/package-lock.json
	cd web && npm ci

install: build
	install -d '$(BINDIR)'
	install bin/mrserver bin/mrclient bin/mrrecord '$(BINDIR)'

generate: $(NODE_MODULES)
	$(BUF) generate

test: packages
	$(MAKE) TAGS=opencv build lint test-go test-web

packages:
	tools/install-packages.sh

lint: $(NODE_MODULES)
	$(BUF) lint
	$(BUF) format --diff --exit-code
	$(BUF) breaking api --against api/released.binpb
	tools/check-generated.sh $(BUF)
	go vet ./...
	GOOS=windows go vet ./cmd/...
	go vet -tags '$(TAGS)' ./...
	$(LINT) run
	cd web && npm run --silent lint
	shellcheck .ci/run bench/*/run tools/*.sh tools/package/*.sh tools/package/p*
	luacheck --quiet --no-color bench examples recorder
	tools/check-lua-types.sh
	pyflakes3 bench/tracker

# The race detector slows arithmetic tenfold, so the tests named TestHeavy run without it.
test-go: web
	go test -race -tags '$(TAGS)' ./...
	go test -tags '$(TAGS)' -run '^TestHeavy' $$(dirname $$(grep -rl --include='*_test.go' '^func TestHeavy' .) | sort -u)

test-web: build
	cd web && npm test

dist:
	tools/install-packages.sh dpkg-dev zip
	$(MAKE) build
	tools/package/build.sh

test-dist: dist
	tools/package/check.sh

# Records the protocol as released, for "buf breaking" to hold later versions to.
release-protocol:
	$(BUF) build api --exclude-source-info -o api/released.binpb

bench:
	tools/install-packages.sh python3-opencv python3-scipy zstd
	$(MAKE) TAGS=opencv build
	set -e; for run in bench/*/run; do echo "== $$run"; $$run; done

soak:
	go test ./internal/test/e2e -run Soak -soak 10m -timeout 20m -v

clean:
	rm -rf bin dist web/dist/*
