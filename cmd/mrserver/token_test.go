package main

import (
	"strings"
	"testing"
)

func TestATokensCodeOpensTheCameraView(t *testing.T) {
	for _, c := range []struct{ given, scene, want string }{
		{"https://192.168.1.20:7480", "*", "https://192.168.1.20:7480/?mode=camera&token=NEW"},
		{"https://studio.local:7480/?token=OLD", "a b", "https://studio.local:7480/?mode=camera&scene=a+b&token=NEW"},
		{"http://127.0.0.1:7480/?mode=camera&scene=pond&token=OLD", "*", "http://127.0.0.1:7480/?mode=camera&scene=pond&token=NEW"},
	} {
		text, err := (&tokenCommand{QR: c.given, Scene: []string{c.scene}}).code("NEW")
		if err != nil || !strings.HasPrefix(text, "tablets: "+c.want+"\n") || !strings.Contains(text, "█") {
			t.Errorf("%s gives %.100q, %v", c.given, text, err)
		}
	}
	for _, given := range []string{"192.168.1.20:7480", "studio.local:7480", "https://", "ftp://studio.local"} {
		if _, err := (&tokenCommand{QR: given}).code("NEW"); err == nil || !strings.Contains(err.Error(), "--qr needs the address") {
			t.Errorf("%s gives %v", given, err)
		}
	}
}
