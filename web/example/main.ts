// A standalone three.js page that shows a Kiseki scene on a turntable. The query parameters
// ?server= and ?scene= choose the scene. docs/typescript.md says how to run it.
import { Client } from "@kiseki-mr/client";
import { attachPointer, Mirror } from "@kiseki-mr/client/three";
import * as THREE from "three";

const renderer = new THREE.WebGLRenderer({ antialias: true });
renderer.shadowMap.enabled = true;
document.body.append(renderer.domElement);

const camera = new THREE.PerspectiveCamera(45);
camera.position.set(0, 1.8, 3.6);
camera.lookAt(0, 0.5, 0);

function resize() {
  renderer.setSize(innerWidth, innerHeight);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
}
resize();
addEventListener("resize", resize);

const turntable = new THREE.Mesh(
  new THREE.CylinderGeometry(1.4, 1.4, 0.1, 64).translate(0, -0.051, 0),
  new THREE.MeshStandardMaterial({ color: "#c9b79c" }),
);
turntable.receiveShadow = true;
const scene = new THREE.Scene().add(turntable);
scene.background = new THREE.Color("#35505e");

// The rest uses Kiseki: join a scene, add its group to any node, and update it on every frame.
const params = new URLSearchParams(location.search);
const client = new Client({
  url: params.get("server") ?? "http://127.0.0.1:7480",
  scene: params.get("scene") ?? "demo",
  name: "turntable",
});
const mirror = new Mirror(client);
turntable.add(mirror.group);
attachPointer(renderer.domElement, camera, client, mirror);

client.on("status", ({ state, error, scriptError }) => {
  document.querySelector("#status")?.replaceChildren(error?.message ?? (scriptError || state));
});

renderer.setAnimationLoop((milliseconds) => {
  turntable.rotation.y = milliseconds / 10_000;
  const frame = client.frame();
  if (frame) {
    mirror.update(frame, camera);
    client.setPose(mirror.eye);
  }
  renderer.render(scene, camera);
});
