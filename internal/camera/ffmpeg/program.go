// Package ffmpeg reads and writes video through the program ffmpeg, which it looks for on the PATH. It needs
// no cgo and no ffprobe, and passes only options that mean the same in old and new versions.
//
// It may import internal/format. Start with [OpenFile] and [Reader], or with [Create].
package ffmpeg

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
)

// MissingError means that ffmpeg is not installed. Its message says how to install it on this system.
type MissingError struct{}

func (MissingError) Error() string {
	return "reading or writing video needs the program ffmpeg, which is not on the PATH: " + HowToInstall()
}

// HowToInstall says how to install ffmpeg on this system.
func HowToInstall() string {
	release, _ := os.ReadFile("/etc/os-release") // only Linux has it
	return howToInstall(runtime.GOOS, string(release))
}

// installers are the commands that install ffmpeg, by Go's name for a system or a Linux distribution's id.
var installers = map[string]string{
	"darwin":  "brew install ffmpeg",
	"windows": "winget install Gyan.FFmpeg",
	"freebsd": "pkg install ffmpeg",
	"debian":  "sudo apt install ffmpeg",
	"ubuntu":  "sudo apt install ffmpeg",
	"fedora":  "sudo dnf install ffmpeg-free",
	"arch":    "sudo pacman -S ffmpeg",
	"alpine":  "apk add ffmpeg",
	"suse":    "sudo zypper install ffmpeg",
	"gentoo":  "sudo emerge media-video/ffmpeg",
	"void":    "sudo xbps-install ffmpeg",
	"nixos":   "nix-env -iA nixos.ffmpeg",
}

// howToInstall words the remedy. release is the file os-release, which names a distribution and those that
// it is derived from.
func howToInstall(system, release string) string {
	names := []string{system}
	for line := range strings.Lines(release) {
		if key, value, _ := strings.Cut(line, "="); key == "ID" || key == "ID_LIKE" {
			names = append(names, strings.Fields(strings.Trim(value, "\"' \r\n"))...)
		}
	}
	for _, name := range names {
		if command, known := installers[name]; known && system == "windows" {
			return fmt.Sprintf("install it with `%s`, and open a new terminal", command)
		} else if known {
			return fmt.Sprintf("install it with `%s`", command)
		}
	}
	return "install the package ffmpeg, or a build from ffmpeg.org"
}

// Find returns a [MissingError] if ffmpeg is not installed.
func Find() error {
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		return MissingError{}
	}
	return nil
}

// command returns an ffmpeg that Ctrl-C does not reach, and the log that it will write. The terminal sends
// Ctrl-C to a program's children too, and an ffmpeg that obeyed would make a take or an overlay look cut off.
func command(arguments ...string) (*exec.Cmd, *log) {
	cmd := exec.Command("ffmpeg", append([]string{"-nostdin", "-hide_banner", "-nostats", "-loglevel", "level+info"}, arguments...)...)
	messages := &log{described: make(chan struct{})}
	for _, argument := range arguments {
		if strings.HasPrefix(argument, "file:") {
			messages.file = argument
		}
	}
	cmd.Stderr, cmd.SysProcAttr = messages, ownGroup()
	cmd.Env = append(os.Environ(), "AV_LOG_FORCE_NOCOLOR=1")
	return cmd, messages
}
