# Draws each of job.json's resources in its place, and prints the picture and what the animations hold.
extends Node


# An exported game has no importer, so this stands in for the editor's import of a page.
class Pages:
	extends ResourceFormatLoader

	func _get_recognized_extensions():
		return PackedStringArray(["png"])

	func _handles_type(type):
		return type == &"Texture2D"

	func _load(path, _original_path, _use_sub_threads, _cache_mode):
		var image := Image.new()
		image.load_png_from_buffer(FileAccess.get_file_as_bytes(path))
		return ImageTexture.create_from_image(image)


func _ready():
	ResourceLoader.add_resource_format_loader(Pages.new())
	var job = JSON.parse_string(FileAccess.get_file_as_string("res://job.json"))
	var view := SubViewport.new()
	view.size = Vector2i(job.side, job.side)
	view.render_target_update_mode = SubViewport.UPDATE_ALWAYS
	view.canvas_item_default_texture_filter = Viewport.DEFAULT_CANVAS_ITEM_TEXTURE_FILTER_NEAREST
	RenderingServer.set_default_clear_color(Color.hex(int(job.colour) << 8 | 255))
	add_child(view)
	var facts := {}
	for spot in job.spots:
		var resource = load("res://dist/" + spot.id)
		var sprite
		if resource is SpriteFrames:
			sprite = AnimatedSprite2D.new()
			sprite.sprite_frames = resource
			sprite.animation = spot.animation
			sprite.frame = spot.frame
			var beats = resource.get_frame_duration(spot.animation, spot.frame)
			var ms = roundi(1000 * beats / resource.get_animation_speed(spot.animation))
			facts[spot.name] = {"ms": ms, "loop": resource.get_animation_loop(spot.animation)}
		else:
			sprite = Sprite2D.new()
			sprite.texture = resource
			facts[spot.name] = {"size": str(resource.get_size())}
			for key in resource.get_meta_list():
				facts[spot.name][key] = str(resource.get_meta(key))
		sprite.centered = false
		sprite.position = Vector2(spot.x, spot.y)
		view.add_child(sprite)
	await RenderingServer.frame_post_draw
	var png := Marshalls.raw_to_base64(view.get_texture().get_image().save_png_to_buffer())
	print(JSON.stringify({"facts": facts, "picture": "data:image/png;base64," + png}))
