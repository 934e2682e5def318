Array.prototype.forEach.call(document.querySelectorAll(".map"), function (map) {
  var slider = map.querySelector("input[type=range]");
  if (slider) {
    var swipe = function () {
      map.querySelector(".before").style.clipPath = "inset(0 " + (100 - slider.value) + "% 0 0)";
      map.querySelector(".handle").style.left = slider.value + "%";
    };
    slider.addEventListener("input", swipe);
    swipe();
  }
  Array.prototype.forEach.call(map.querySelectorAll("input[type=checkbox]"), function (box) {
    var show = function () {
      map.classList.toggle("hide-" + box.getAttribute("data-layer"), !box.checked);
    };
    box.addEventListener("change", show);
    show();
  });
});
