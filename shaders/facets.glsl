// Shades the drawn triangles, for the moment in which a sketch of the terrain is all that there is.
float facet_light(Ground ground) {
#ifdef FRAGMENT
    vec3 normal = normalize(cross(dFdx(ground.offset), dFdy(ground.offset)) * vec3(3.0, 3.0, 1.0));
    // Beside a skyline the next pixel shows other ground, and the normal means nothing.
    return normal.z > 0.2 ? 0.45 + 0.7 * max(dot(normal, sun), 0.0) : 1.0;
#else
    return 1.0;
#endif
}
