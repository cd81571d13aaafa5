import {
  CustomBlending,
  Mesh,
  OneFactor,
  PlaneGeometry,
  ShadowMaterial,
  type Vector3,
} from "three";

// `lines` draws anti-aliased grid lines one pixel wide, by dividing the distance to the nearest
// line by the screen-space derivative. It fades them out where they get dense enough to shimmer.
const declarations = /* glsl */ `
uniform float spacing;
uniform float fine;
varying vec2 disc;
varying vec2 place;
float lines(vec2 at) {
  vec2 width = fwidth(at);
  vec2 gap = abs(fract(at - 0.5) - 0.5) / width;
  return (1.0 - min(min(gap.x, gap.y), 1.0)) * (1.0 - smoothstep(0.1, 0.4, max(width.x, width.y)));
}`;

// Two grids, one ten times as fine as the other, darkened by shadows and faded towards the rim.
const shading = /* glsl */ `
float grid = max(0.45 * fine * lines(place / spacing), lines(place / (10.0 * spacing)));
vec3 tint = mix(vec3(0.175, 0.2, 0.25), vec3(0.31, 0.35, 0.43), grid);
gl_FragColor = vec4(tint * mix(0.55, 1.0, getShadowMask()), 1.0 - smoothstep(0.1, 1.0, length(disc)));
`;

/** The floor at Y = 0: a grid that receives shadows. It is drawn first, and so hides nothing. */
export class Ground extends Mesh<PlaneGeometry, ShadowMaterial> {
  private readonly uniforms = { spacing: { value: 0.1 }, fine: { value: 1 } };

  constructor() {
    const material = new ShadowMaterial({ depthTest: false, depthWrite: false });
    // three.js draws transparent materials last. Call this one opaque, and blend it explicitly.
    Object.assign(material, {
      transparent: false,
      blending: CustomBlending,
      blendSrcAlpha: OneFactor,
    });
    super(new PlaneGeometry(2, 2).rotateX(-Math.PI / 2), material);
    this.receiveShadow = true;
    this.renderOrder = -2;
    material.onBeforeCompile = (shader) => {
      Object.assign(shader.uniforms, this.uniforms);
      shader.vertexShader = `varying vec2 disc, place;\n${shader.vertexShader}`.replace(
        "#include <fog_vertex>",
        "disc = position.xz; place = (modelMatrix * vec4(position, 1.0)).xz;",
      );
      shader.fragmentShader = `${declarations}\n${shader.fragmentShader}`.replace(
        "#include <fog_fragment>",
        shading,
      );
    };
  }

  /**
   * Centres the floor under the point that the camera looks at, and sizes it for the camera's
   * distance. The grid's spacing goes in powers of ten, and the finer grid fades out before each
   * change.
   */
  follow(target: Vector3, distance: number): void {
    const reach = Math.max(distance, Math.abs(target.y));
    const level = Math.log10(reach / 0.9);
    this.position.set(target.x, 0, target.z);
    this.scale.setScalar(2.5 * reach);
    this.uniforms.spacing.value = 10 ** (Math.floor(level) - 1);
    this.uniforms.fine.value = 1 - (level - Math.floor(level)) ** 2;
  }

  override dispose(): void {
    this.geometry.dispose();
    this.material.dispose();
  }
}
