package access

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Keys is the folder in which a server keeps its secret and its certificates.
type Keys string

// DefaultKeys returns the folder "kiseki" in the user's configuration folder.
func DefaultKeys() (Keys, error) {
	dir, err := os.UserConfigDir()
	if err != nil {
		return "", fmt.Errorf("there is no folder to keep the server's keys in (%w): name one with --keys", err)
	}
	return Keys(filepath.Join(dir, "kiseki")), nil
}

func (k Keys) path(name string) string { return filepath.Join(string(k), name) }

// Secret returns the secret that signs tokens, and creates it if there is none yet.
func (k Keys) Secret() ([]byte, error) {
	text, err := k.readOrCreate("token-secret", func() ([]byte, error) { return []byte(rand.Text() + rand.Text() + "\n"), nil })
	secret := bytes.TrimSpace(text)
	if err == nil && len(secret) < MinSecret {
		return nil, fmt.Errorf("%s holds fewer than %d characters: lengthen it, or delete it to have a new one made", k.path("token-secret"), MinSecret)
	}
	return secret, err
}

// readOrCreate returns a file's content. If the file is missing, it creates it, readable only by its owner.
// Two processes that create it at the same time both get the same content.
func (k Keys) readOrCreate(name string, create func() ([]byte, error)) ([]byte, error) {
	if data, err := os.ReadFile(k.path(name)); !errors.Is(err, fs.ErrNotExist) {
		return data, err
	}
	data, err := create()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(string(k), 0o700); err != nil {
		return nil, fmt.Errorf("cannot make the folder for the server's keys (%w): name another with --keys", err)
	}
	file, err := os.CreateTemp(string(k), ".new-")
	if err != nil {
		return nil, err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(data)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return nil, err
	}
	// Unlike a rename, a hard link fails if the file exists, so the first process wins.
	if err := os.Link(file.Name(), k.path(name)); err != nil && !errors.Is(err, fs.ErrExist) {
		// Some file systems have no hard links.
		if err := os.Rename(file.Name(), k.path(name)); err != nil {
			return nil, err
		}
	}
	return os.ReadFile(k.path(name))
}
